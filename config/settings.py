"""Settings come from the environment and the data folder. docs/operations.md lists them."""

import os
import secrets
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from csp.constants import NONE, SELF
from django.contrib.messages import constants as messages
from psycopg.conninfo import conninfo_to_dict
from psycopg_pool import ConnectionPool

from apps.core.console import assets_folder
from apps.core.failover import Connection
from config.addresses import check_readable
from config.connections import celery_settings, mail_settings, read_networks
from config.datadir import DataDir, given_key

django_stubs_ext.monkeypatch()
check_readable(os.environ)
env = environ.Env()
ASSETS = assets_folder()
DATA_FOLDER = env.str("CEBUR_DATA", "")


def _key(name: str) -> str:
    return given_key(name) or (DataDir(Path(DATA_FOLDER)).key(name) if DATA_FOLDER else "")


def _service(name: str) -> str:
    return os.environ.get(name) or (DataDir(Path(DATA_FOLDER)).services().get(name, "") if DATA_FOLDER else "")


def database(url: str) -> dict[str, Any]:
    """Read by libpq's own rules, so that any URL that psql takes works here."""
    options = conninfo_to_dict(url)
    named = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    pool: dict[str, Any] = {"min_size": 1, "max_size": 10, "timeout": 10, "connection_class": Connection}
    # The pool doubles its wait after each failure to connect, so it is made to give up soon and start afresh.
    pool |= {"reconnect_timeout": 1, "reconnect_failed": ConnectionPool.check}
    return {
        "ENGINE": "django.db.backends.postgresql",
        **{setting: options.pop(name, "") for setting, name in named.items()},
        "CONN_HEALTH_CHECKS": True,
        # Django's None would keep `core.sql` from preparing. With this, only a statement that asks is prepared.
        "OPTIONS": {"prepare_threshold": 2**62, **options, "pool": pool},
    }


# Throwaway keys serve tests and linters. Every long-running role refuses them.
KEYS_ARE_KEPT = bool(_key("secret") and _key("signing"))
SECRET_KEY = _key("secret") or secrets.token_hex(32)
SIGNING_KEY = _key("signing") or secrets.token_hex(32)
KEY_HISTORY = _key("history")

DEBUG = False
DEMO = env.bool("CEBUR_DEMO", False)
SITE_URL = (env.str("CEBUR_URL", "") or "http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", urlsplit(SITE_URL).hostname, *env.list("CEBUR_HOSTS", default=[])]
# Networks that a firm's webhook or identity provider may be in, though they are not public.
OUTBOUND_NETWORKS = read_networks("CEBUR_OUTBOUND_NETWORKS")
CSRF_TRUSTED_ORIGINS = ["{0.scheme}://{0.netloc}".format(urlsplit(SITE_URL))]
CSRF_FAILURE_VIEW = "apps.core.views.errors.stale_form"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SITE_URL.startswith("https://")
if SECURE_SSL_REDIRECT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = env.int("CEBUR_HSTS_SECONDS", 365 * 86400)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
SESSION_ENGINE = "apps.participants.sessions"
SESSION_COOKIE_AGE = 12 * 3600
DESK_CONTACT = env.str("CEBUR_DESK_CONTACT", "")
BANXICO_TOKEN = os.environ.get("CEBUR_BANXICO_TOKEN", "").strip()
BANXICO_URL = (os.environ.get("CEBUR_BANXICO_URL") or "https://www.banxico.org.mx/SieAPIRest/service/v1").rstrip("/")
ROUTING_ALPHAS = env.str("CEBUR_ROUTING_ALPHAS", "")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.staticfiles",
    "django.forms",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
    "apps.core",
    "apps.participants",
    "apps.notifications",
    "apps.admission",
    "apps.events",
    "apps.rates",
    "apps.notes",
    "apps.custody",
    "apps.clients",
    "apps.convocatorias",
    "apps.bids",
    "apps.awards",
    "apps.direct",
    "apps.books",
    "apps.dealing",
    "apps.exchange",
    "apps.clearing",
    "apps.routing",
    "apps.orders",
    "apps.allocations",
    "apps.fix",
    "apps.placements",
    "apps.servicing",
    "apps.vectors",
    "apps.otc",
    "apps.depository",
    "apps.treasury",
    "apps.portfolio",
    "apps.operations",
    "apps.demo",
]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
        "base-uri": [NONE],
    }
}
MIDDLEWARE = [
    "apps.core.middleware.ProxyMiddleware",
    "apps.core.middleware.PolicyMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.operations.meter.MeterMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "apps.participants.middleware.VisitorMiddleware",
    "apps.participants.throttling.ThrottleMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "apps.core.middleware.RefusalMiddleware",
    "apps.notifications.panels.PanelMiddleware",
]
HEALTH_CHECKS = {
    "clock": "apps.core.wakeups.is_beating",
    "exchange": "apps.exchange.queries.health.is_running",
    "fix": "apps.fix.queries.health.is_served",
}
# Run on a member's own order at the exchange, which cannot know of its clients' queue.
OWN_ORDER_CHECKS = ["apps.orders.services.desk.check_own_order"]
# Run with a corporate action as it is applied, for what the apps above the ledger have set aside.
CORPORATE_ACTION_FOLLOWERS = ["apps.allocations.services.pools.follow_action"]
# Each is given the lines that have just settled, in the same transaction.
SETTLEMENT_FOLLOWERS = ["apps.servicing.services.tax.withhold_from"]
# What clients have won and not yet paid, which counts against their limits when they bid.
UNSETTLED_CLIENT_AWARDS = "apps.awards.queries.clients.list_unsettled_awards"
# Each says whether a user has a part in an issue that is no auction, and so may read its papers.
OFFER_AUDIENCES = ["apps.books.queries.books.has_part_in_issue", "apps.direct.queries.has_part_in_issue"]
# What deactivating a user means for the apps that stand above the users.
DEACTIVATION_WARNINGS = ["apps.convocatorias.queries.staffing.list_warnings"]
DEACTIVATION_STEPS = [
    "apps.convocatorias.services.departures.report_missing_deciders",
    "apps.fix.services.sessions.void_passwords",
]
# Whatever revokes all of a user's tokens also ends these.
REVOCATION_STEPS = ["apps.events.services.webhooks.end_all"]
# For a token that is revoked alone, with those that it made.
ONE_REVOCATION_STEPS = ["apps.events.services.webhooks.pause_added_by"]
# For a bidder that could enter, and is deactivated or loses that permission.
END_OF_BIDDING_STEPS = ["apps.convocatorias.services.departures.reissue_known_codes"]
# For a user whose access is reset.
RESET_STEPS = [
    "apps.admission.services.links.drop_link",
    "apps.admission.services.networks.lift_for_rescue",
    "apps.admission.services.providers.lift_for_rescue",
]
PERMISSION_FOLLOWERS = ["apps.notifications.services.tell_administrators"]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "apps.core.templatetags.components",
                "apps.core.templatetags.figures",
                "apps.core.templatetags.pages",
                "apps.notifications.templatetags.panels",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.participants.menu.offer_menu",
                "apps.notifications.context.unread",
                "apps.demo.context.demo",
            ],
        },
    }
]
FORM_RENDERER = "apps.core.forms.Renderer"
MESSAGE_TAGS = {messages.INFO: "good", messages.SUCCESS: "good", messages.WARNING: "warn", messages.ERROR: "bad"}
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
STATIC_URL = "/static/"
# The typeface of pages and PDFs. Its figures are tabular.
FONTS = Path(str(files("font_source_sans_pro") / "files"))
STATICFILES_DIRS = [ASSETS / "static", ("fonts", FONTS)]
WHITENOISE_USE_FINDERS = True
# A full grid is 500 orders of nine fields, and its spare rows.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
# Room for the desk's evidence as Base64.
DATA_UPLOAD_MAX_MEMORY_SIZE = 8 * 2**20

DATABASES = {"default": database(_service("DATABASE_URL") or "postgresql:///cebur")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = _service("REDIS_URL") or "redis://127.0.0.1:6379/0"
vars().update(celery_settings(REDIS_URL))
CELERY_TASK_IGNORE_RESULT = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = CELERY_WORKER_REDIRECT_STDOUTS = False

MAIL_IS_SET_UP = bool(os.environ.get("EMAIL_URL"))
if MAIL_IS_SET_UP:
    vars().update(mail_settings(os.environ["EMAIL_URL"]))
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "cebur <cebur@localhost>")

AUTH_USER_MODEL = "participants.User"
AUTHENTICATION_BACKENDS = [
    "django.contrib.auth.backends.ModelBackend",
    "apps.participants.sessions.SignedIn",
]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
_VALIDATION = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATION}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATION}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATION}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATION}.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# Holds only each process's counts of visitors' requests.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 20_000}}}

LANGUAGE_CODE = "es-mx"
LANGUAGES = [("es-mx", "Español"), ("en", "English")]
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "America/Mexico_City"
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["apps.participants.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["apps.participants.token_rates.TokenThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["apps.core.rest.parsing.ExactJSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "apps.core.rest.parsing.AlwaysJSON",
    "DEFAULT_SCHEMA_CLASS": "apps.core.rest.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "apps.core.rest.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "cebur",
    "DESCRIPTION": (
        "Sealed-bid auctions of CEBUR, and an exchange. Decimals are strings, amounts are pesos and rates are percent."
    ),
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Choices stay beside their field, since many are called `kind` and could not share a component.
    "POSTPROCESSING_HOOKS": [],
}

_LOG_FORMAT = env.str("CEBUR_LOG_FORMAT", "text" if sys.stderr.isatty() else "json")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "apps.core.logs.Formatter", "shape": _LOG_FORMAT}},
    "filters": {
        # "Not ready yet" is an answer, and no fault.
        "not_health": {"()": "django.utils.log.CallbackFilter", "callback": lambda r: "/health/" not in (r.args or ())}
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "django.request": {"filters": ["not_health"]},
        "cebur.requests": {"level": "INFO" if env.bool("CEBUR_LOG_REQUESTS", False) else "WARNING"},
        "fontTools": {"level": "ERROR"},
        "weasyprint": {"level": "ERROR"},
    },
}
