from django.urls import path

from apps.portfolio.api import views

urlpatterns = [
    path("portfolio/", views.PortfolioHoldings.as_view(), name="portfolio"),
    path("portfolio/totals/", views.PortfolioTotals.as_view(), name="portfolio-totals"),
    path("portfolio/holdings.<slug:extension>", views.PortfolioFile.as_view(), name="portfolio-file"),
    path("cash-calendar/", views.CashCalendar.as_view(), name="cash-calendar"),
    path("cash-calendar/amounts.<slug:extension>", views.CashCalendarFile.as_view(), name="cash-calendar-file"),
]
