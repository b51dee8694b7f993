from celery import shared_task

from apps.notifications import mail, services


@shared_task(name="notifications.deliver")
def deliver() -> None:
    services.queue_access_links()
    services.resend_to_mended_addresses()
    mail.deliver_due()
