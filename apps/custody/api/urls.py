from django.urls import path

from apps.custody.api import views

urlpatterns = [
    path("securities/", views.Securities.as_view(), name="securities"),
    path("positions/", views.Positions.as_view(), name="positions"),
    path("accounts/", views.Accounts.as_view(), name="accounts"),
    path("accounts/<int:account_id>/deposits/", views.Deposits.as_view(), name="deposit"),
    path("accounts/<int:account_id>/withdrawals/", views.Withdrawals.as_view(), name="withdraw"),
    path("accounts/<int:account_id>/transfers/", views.Transfers.as_view(), name="transfer"),
    path("accounts/<int:account_id>/reservations/", views.Reservations.as_view(), name="reservations"),
    path("accounts/<int:account_id>/entries/", views.Entries.as_view(), name="entries"),
    path("accounts/<int:account_id>/statement.<slug:extension>", views.Statement.as_view(), name="statement"),
    path("accounts/<int:account_id>/tax/", views.AccountTax.as_view(), name="account-tax"),
    path("reservations/<int:reservation_id>/", views.Reservation.as_view(), name="release"),
    path("settlements/", views.Settlements.as_view(), name="settlements"),
    path("settlements/instructions.<slug:extension>", views.SettlementSheet.as_view(), name="settlement-sheet"),
    path("settlements/<int:settlement_id>/give-up/", views.GivingUp.as_view(), name="give-up"),
    path("loans/", views.Loans.as_view(), name="loans"),
    path("loans/borrowers/", views.Borrowers.as_view(), name="borrowers"),
    path("loans/<int:loan_id>/answer/", views.LoanAnswer.as_view(), name="answer-loan"),
    path("loans/<int:loan_id>/return/", views.LoanReturn.as_view(), name="return-loan"),
]
