"""Settings, driven by the environment. docs/operators/deployment.md lists every variable."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy
from tzlocal import get_localzone_name

from surveys.config.home import data_folder, stored_secret_key


def _flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in {"1", "true", "yes", "on"}


def _list(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


def _whole_number(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number, such as {default}")
    return int(text)


def _machine_time_zone() -> str:
    try:
        return get_localzone_name() or "UTC"
    except (LookupError, ValueError):
        return "UTC"


_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries templates/, static/ and docs/ inside the package; a clone has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = _flag("FISHTALLY_DEBUG")
# Lazy, so that a command that signs nothing writes no key.
SECRET_KEY = os.environ.get("FISHTALLY_SECRET_KEY") or lazy(stored_secret_key, str)()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_list("FISHTALLY_ALLOWED_HOSTS")]
TIME_ZONE = os.environ.get("FISHTALLY_TIME_ZONE") or _machine_time_zone()
USE_I18N = False

PUBLIC_URL = os.environ.get("FISHTALLY_URL", "").rstrip("/")
if PUBLIC_URL:
    _address = urlsplit(PUBLIC_URL)
    if _address.scheme not in ("http", "https") or not _address.hostname or _address.path:
        raise ImproperlyConfigured("FISHTALLY_URL must look like https://fish.example.org")
    ALLOWED_HOSTS.append(_address.hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
BEHIND_PROXY = _flag("FISHTALLY_BEHIND_PROXY")
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
if PUBLIC_URL.startswith("https:"):
    SECURE_HSTS_SECONDS = int(os.environ.get("FISHTALLY_HSTS_SECONDS") or 365 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_SSL_HOST = _address.netloc
if PUBLIC_URL.startswith("https:") or _flag("FISHTALLY_HTTPS"):
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]

_mail = urlsplit(os.environ.get("FISHTALLY_EMAIL_URL", ""))
SENDS_EMAIL = bool(_mail.geturl())
if SENDS_EMAIL:
    _ports = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
    # A link built from the request's Host header could be made to point anywhere.
    if _mail.scheme not in _ports or not _mail.hostname or not PUBLIC_URL:
        raise ImproperlyConfigured(
            "FISHTALLY_EMAIL_URL must look like smtp+starttls://user:password@host, "
            "and needs FISHTALLY_URL for the links that it sends"
        )
    EMAIL_HOST, EMAIL_PORT = _mail.hostname, _mail.port or _ports[_mail.scheme]
    EMAIL_HOST_USER = unquote(_mail.username or "")
    EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+starttls", _mail.scheme == "smtps"
    EMAIL_TIMEOUT = 15
    DEFAULT_FROM_EMAIL = os.environ.get("FISHTALLY_EMAIL_FROM") or f"fishtally@{_address.hostname}"

INSTALLED_APPS = [
    "surveys",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "surveys.config.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "surveys.config.urls"
WSGI_APPLICATION = "surveys.config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "surveys.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "surveys.help.screens.add_help_link",
            ],
        },
    }
]

_database: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": data_folder() / "fishtally.sqlite3",
}
if os.environ.get("DATABASE_URL"):
    _database = dict(dj_database_url.parse(os.environ["DATABASE_URL"]))
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        # With the usual 2 MB of pages, a large survey's are read again for each size group.
        "init_command": "PRAGMA journal_mode=WAL;PRAGMA synchronous=FULL;PRAGMA cache_size=-12000",
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
    }
elif _database["ENGINE"] == "django.db.backends.postgresql":
    _database["ENGINE"] = "surveys.services.db.postgresql"
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "surveys.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together: a crew shares one address, and a stranger must not lock a name.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 6
AXES_COOLOFF_TIME = 0.25
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_CLIENT_IP_CALLABLE = "surveys.config.middleware.client_address"
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
# A sign-in outlasts a field season.
SESSION_COOKIE_AGE = 180 * 24 * 3600
PASSWORD_RESET_TIMEOUT = 7 * 24 * 3600
# The entry grid of a large survey has thousands of cells.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
# Seconds for which `serve` waits for more of a request's body.
BODY_TIMEOUT = max(_whole_number("FISHTALLY_BODY_TIMEOUT", 60), 1)

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Served from where they lie, so that there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0
MANUAL_FOLDER = _ASSETS / "docs"

# Requests a minute, for each user and for each address without one. 0 is no limit.
API_RATE = _whole_number("FISHTALLY_API_RATE", 3000)
API_ANONYMOUS_RATE = _whole_number("FISHTALLY_API_ANONYMOUS_RATE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "surveys.api.guards.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_THROTTLE_CLASSES": ["surveys.api.guards.RateLimit"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["surveys.api.guards.JsonParser"],
    "DEFAULT_SCHEMA_CLASS": "surveys.api.schema.Schema",
    "EXCEPTION_HANDLER": "surveys.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "fishtally",
    "VERSION": "1",
    "DESCRIPTION": "Published surveys need no token. For your own, make one under "
    "[API tokens](/tokens/) and send `Authorization: Bearer TOKEN`. While you are signed in, "
    "**Try it out** acts as you, on real data.",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": ["surveys.api.schema.add_shapes"],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "loggers": {
        name: {"handlers": ["console"], "level": "ERROR", "propagate": False}
        for name in ("django", "axes", "surveys")
    },
}
