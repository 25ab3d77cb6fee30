from django.urls import path

from exchange.membership.views import accounts, admissions, api_keys, applications, members, users

_APPLICATION = "membership/applications/<int:application_id>"
_MEMBER = "members/<str:code>"
_MARKET = f"{_MEMBER}/admissions/<str:market>"
_USER = "users/<int:user_id>"

urlpatterns = [
    path("apply", applications.Apply.as_view(), name="apply"),
    path("apply/sent", applications.Applied.as_view(), name="applied"),
    path("membership/applications", applications.Applications.as_view(), name="applications"),
    path(_APPLICATION, applications.ApplicationPage.as_view(), name="application"),
    path(f"{_APPLICATION}/accept", applications.Accept.as_view(), name="application-accept"),
    path(f"{_APPLICATION}/reject", applications.Reject.as_view(), name="application-reject"),
    path("membership/new-member", members.AddMember.as_view(), name="member-add"),
    path("membership/admissions", admissions.Requests.as_view(), name="admission-requests"),
    path("membership/accounts", accounts.Accounts.as_view(), name="member-accounts"),
    path("membership/accounts/<str:code>/close", accounts.CloseAccount.as_view(), name="account-close"),
    path("membership/accounts/<str:code>/reopen", accounts.ReopenAccount.as_view(), name="account-reopen"),
    path("firm", members.OwnMemberPage.as_view(), name="firm"),
    path("members", members.Members.as_view(), name="members"),
    path(_MEMBER, members.MemberPage.as_view(), name="member"),
    path(f"{_MEMBER}/change", members.ChangeMember.as_view(), name="member-change"),
    path(f"{_MEMBER}/suspend-access", members.SuspendAccess.as_view(), name="member-suspend-access"),
    path(f"{_MEMBER}/restore-access", members.RestoreAccess.as_view(), name="member-restore-access"),
    path(f"{_MEMBER}/otc-code", members.RenewOtcCode.as_view(), name="member-otc-code"),
    path(f"{_MEMBER}/bar-self-trades", members.BarSelfTrades.as_view(), name="member-protect"),
    path(f"{_MEMBER}/allow-self-trades", members.AllowSelfTrades.as_view(), name="member-unprotect"),
    path(f"{_MEMBER}/invite", users.Invite.as_view(), name="member-invite"),
    path(f"{_MEMBER}/open-account", accounts.OpenAccount.as_view(), name="member-open-account"),
    path(_MARKET, admissions.ChecklistPage.as_view(), name="checklist"),
    path(f"{_MARKET}/request", admissions.Request.as_view(), name="admission-request"),
    path(f"{_MARKET}/confirm/<str:requirement>", admissions.Confirm.as_view(), name="admission-confirm"),
    path(f"{_MARKET}/unconfirm/<str:requirement>", admissions.Unconfirm.as_view(), name="admission-unconfirm"),
    path(f"{_MARKET}/admit", admissions.Admit.as_view(), name="admission-admit"),
    path(f"{_MARKET}/decline", admissions.Decline.as_view(), name="admission-decline"),
    path(f"{_MARKET}/revoke", admissions.Revoke.as_view(), name="admission-revoke"),
    path("users", users.Users.as_view(), name="users"),
    path("users/invite", users.InviteStaff.as_view(), name="staff-invite"),
    path(_USER, users.UserPage.as_view(), name="user"),
    path(f"{_USER}/change", users.ChangeUser.as_view(), name="user-change"),
    path(f"{_USER}/invite", users.InviteAgain.as_view(), name="user-invite"),
    path(f"{_USER}/revoke", users.RevokeUser.as_view(), name="user-revoke"),
    path(f"{_USER}/restore", users.RestoreUser.as_view(), name="user-restore"),
    path(f"{_USER}/reset-second-factor", users.ResetFactor.as_view(), name="user-reset-factor"),
    path(f"{_USER}/unlock", users.Unlock.as_view(), name="user-unlock"),
    path("api-keys", api_keys.Keys.as_view(), name="api-keys"),
    path("api-keys/new", api_keys.IssueKey.as_view(), name="api-key-issue"),
    path("api-keys/<int:key_id>/revoke", api_keys.RevokeKey.as_view(), name="api-key-revoke"),
]
