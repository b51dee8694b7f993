from django.urls import path

from apps.custody.views import accounts, settlements

urlpatterns = [
    path("positions/", accounts.positions, name="positions"),
    path("positions/live/", accounts.stream, name="custody-stream"),
    path("accounts/new/", accounts.new, name="new-account"),
    path("accounts/<int:account_id>/", accounts.account, name="custody-account"),
    path("accounts/<int:account_id>/statement.<slug:extension>", accounts.statement, name="statement"),
    path("accounts/<int:account_id>/deposit/", accounts.deposit, name="deposit"),
    path("accounts/<int:account_id>/withdraw/", accounts.withdraw, name="withdraw"),
    path("accounts/<int:account_id>/transfer/", accounts.transfer, name="transfer"),
    path("accounts/<int:account_id>/reserve/", accounts.reserve, name="reserve"),
    path("accounts/<int:account_id>/tax/", accounts.set_taxable, name="account-tax"),
    path("reservations/<int:reservation_id>/release/", accounts.release, name="release"),
    path("settlements/", settlements.index, name="settlements"),
    path("settlements/instructions.<slug:extension>", settlements.export, name="settlement-sheet"),
    path("settlements/<int:settlement_id>/give-up/", settlements.drop, name="give-up"),
    path("loans/", settlements.loan_list, name="loans"),
    path("loans/new/", settlements.new_loan, name="new-loan"),
    path("loans/<int:loan_id>/answer/", settlements.answer_loan, name="answer-loan"),
]
