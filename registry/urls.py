from django.urls import path

from registry.views import blocks, certificates, holdings, seizures, verification

urlpatterns = [
    path("register", certificates.RegisterToday.as_view(), name="register-desk"),
    path("register/certificates", certificates.Certificates.as_view(), name="certificates"),
    path("register/certificates/new", certificates.RecordRenewable.as_view(), name="certificate-new"),
    path(
        "register/certificates/new-efficiency",
        certificates.RecordEfficiency.as_view(),
        name="certificate-new-efficiency",
    ),
    path("register/certificates/<int:id>", certificates.CertificatePage.as_view(), name="certificate"),
    path("register/holdings", holdings.Holdings.as_view(), name="holdings"),
    path("register/holdings/<int:id>/block", blocks.NewBlock.as_view(), name="block-new"),
    path("register/holdings/<int:id>/seize", seizures.NewSeizure.as_view(), name="seizure-new"),
    path("register/statement", holdings.Statement.as_view(), name="register-statement"),
    path("register/blocks", blocks.Blocks.as_view(), name="blocks"),
    path("register/blocks/<int:id>", blocks.BlockPage.as_view(), name="block"),
    path("register/blocks/<int:id>/document", blocks.BlockDocument.as_view(), name="block-document"),
    path("register/blocks/<int:id>/redeem", blocks.Redeem.as_view(), name="block-redeem"),
    path("register/blocks/<int:id>/release", blocks.ReleaseBlock.as_view(), name="block-release"),
    path("register/seizures", seizures.Seizures.as_view(), name="seizures"),
    path("register/seizures/<int:id>/release", seizures.ReleaseSeizure.as_view(), name="seizure-release"),
    path("verify", verification.Verification.as_view(), name="verify"),
    path("verify/<str:code>", verification.Verification.as_view(), name="verification"),
]
