from django.urls import path

from apps.portfolio import views

urlpatterns = [
    path("portfolio/", views.portfolio, name="portfolio"),
    path("portfolio/holdings.<slug:extension>", views.portfolio_file, name="portfolio-file"),
    path("cash-calendar/", views.cash_calendar, name="cash-calendar"),
    path("cash-calendar/amounts.<slug:extension>", views.calendar_file, name="cash-calendar-file"),
]
