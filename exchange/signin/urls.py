from django.urls import path

from exchange.signin.views import inbox, passwords, second_factor, settings, signing_in

urlpatterns = [
    path("sign-in", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/code", signing_in.EnterCode.as_view(), name="sign-in-code"),
    path("sign-in/set-up", second_factor.SetUpAtSignIn.as_view(), name="sign-in-set-up"),
    path("sign-in/demo", signing_in.DemoSignIn.as_view(), name="sign-in-demo"),
    path("sign-out", signing_in.SignOut.as_view(), name="sign-out"),
    path("home", signing_in.Home.as_view(), name="home"),
    path("password", passwords.ForgotPassword.as_view(), name="forgot-password"),
    path("password/<slug:token>", passwords.SetPassword.as_view(), name="set-password"),
    path("me", settings.Settings.as_view(), name="own-settings"),
    path("me/password", passwords.ChangePassword.as_view(), name="change-password"),
    path("me/sign-out-elsewhere", settings.SignOutElsewhere.as_view(), name="sign-out-elsewhere"),
    path("me/two-step", second_factor.SetUp.as_view(), name="two-step-on"),
    path("me/two-step/off", second_factor.TurnOff.as_view(), name="two-step-off"),
    path("me/two-step/move", second_factor.ChangeApp.as_view(), name="two-step-move"),
    path("me/recovery-codes", second_factor.NewRecoveryCodes.as_view(), name="recovery-codes"),
    path("notices", inbox.Inbox.as_view(), name="notices"),
    path("notices/read", inbox.ReadAll.as_view(), name="notices-read"),
    path("notices/<int:notice_id>", inbox.NoticePage.as_view(), name="notice"),
]
