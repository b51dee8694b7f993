from typing import Any

from django.core.management import BaseCommand, CommandParser

from apps.participants.services import users


class Command(BaseCommand):
    help = "Gives a user a new first password and removes their authenticator, for when nobody else can."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"First password: {users.rescue(username=options['username'])}")
