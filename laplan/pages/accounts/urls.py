from django.urls import path

from laplan.pages.accounts import access, own, passkeys, people, sso

app_name = "accounts"

urlpatterns = [
    path("login/", access.log_in, name="login"),
    path("logout/", access.log_out, name="logout"),
    path("reset/", access.ask_for_reset, name="reset"),
    path("reset/<int:user_id>/<slug:token>/", access.choose_password, name="reset_confirm"),
    path("passkey/", passkeys.second_factor, name="second_factor"),
    path("passkey/ask/", passkeys.ask, name="ask_passkey"),
    path("passkey/answer/", passkeys.answer, name="answer_passkey"),
    path("sso/", sso.log_in, name="sso_login"),
    path("sso/return/", sso.come_back, name="sso_return"),
    path("sso/welcome/", sso.welcome, name="sso_welcome"),
    path("sso/ask/", sso.ask, name="sso_ask"),
    path("sso/send/", sso.send, name="sso_send"),
    path("me/sso/", sso.connect, name="sso_connect"),
    path("me/passkeys/", passkeys.own, name="passkeys"),
    path("me/passkeys/new/", passkeys.add, name="add_passkey"),
    path("me/", own.profile, name="profile"),
    path("me/password/", own.password, name="password"),
    path("me/tokens/", own.api_tokens, name="tokens"),
    path("me/tokens/<int:pk>/revoke/", own.revoke, name="revoke_token"),
    path("people/", people.everyone, name="people"),
    path("people/new/", people.add, name="add_person"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/active/", people.set_active, name="set_active"),
    path("people/<int:pk>/link/", people.reset_link, name="reset_link"),
    path("people/<int:pk>/approvals/", people.add_approval, name="add_approval"),
    path("people/<int:pk>/passkeys/<int:passkey_id>/remove/", passkeys.remove_lost, name="remove_passkey"),
    path("people/<int:pk>/sso/", sso.tie, name="sso_tie"),
    path("people/<int:pk>/sso/<int:identity_id>/remove/", sso.untie, name="sso_untie"),
    path("approvals/<int:pk>/end/", people.end_approval, name="end_approval"),
]
