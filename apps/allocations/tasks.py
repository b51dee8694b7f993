from celery import shared_task

from apps.allocations.services import follow_up, worker


@shared_task(name="allocations.sweep")
def sweep() -> None:
    """`cebur broker` does this within milliseconds. Here it still gets done while that is down."""
    if worker.is_news_left_unheard():
        worker.process_all_news()
    worker.do_all_due_work()


@shared_task(name="allocations.follow_up")
def keep_following_up() -> None:
    follow_up.sweep()
