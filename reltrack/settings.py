"""Django settings. Whatever an operator may change comes from the environment."""

from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from reltrack.api import settings as api_settings
from reltrack.data_folder import data_folder, kept_secret_key

env = environ.Env()
PACKAGE_DIR = Path(__file__).resolve().parent

DATA_DIR = data_folder()
DATA_DIR.mkdir(parents=True, exist_ok=True, mode=0o700)
SECRET_KEY = env.str("RELTRACK_SECRET_KEY", "") or kept_secret_key(DATA_DIR)
DEBUG = env.bool("RELTRACK_DEBUG", False)

PUBLIC_URL = env.str("RELTRACK_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("RELTRACK_ALLOWED_HOSTS", default=[])]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]

# reltrack speaks no TLS itself, so an https address means that a proxy stands in front.
BEHIND_TLS_PROXY = urlsplit(PUBLIC_URL).scheme == "https"
PROXY_COUNT = int(env.str("RELTRACK_PROXY_COUNT", "") or BEHIND_TLS_PROXY)
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = urlsplit(PUBLIC_URL).netloc
    SECURE_REDIRECT_EXEMPT = [r"^healthz/?$"]  # Probes do not come through the proxy.
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SILENCED_SYSTEM_CHECKS = ["security.W021"]  # HSTS preloading is for a domain's owner to ask for.
if DATA_DIR.name == "demo":
    SESSION_COOKIE_NAME = "demo_sessionid"  # Browsers share cookies between the ports of a host.

API_RATE_LIMIT = int(env.str("RELTRACK_API_RATE_LIMIT", "") or 20_000)  # A user's requests a minute; 0: any.
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000  # Of a body, its files apart.
DATA_UPLOAD_MAX_NUMBER_FILES = 500  # Each may hold a file descriptor. More go in a zip.

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "reltrack.accounts",
    "reltrack.dashboard",
    "reltrack.entry",
    "reltrack.imports",
    "reltrack.jobs",
    "reltrack.manual",
    "reltrack.notifications",
    "reltrack.operations",
    "reltrack.overview",
    "reltrack.programs",
    "reltrack.reports",
    "reltrack.results",
    "reltrack.web",
    # The analyses, in the order of their tabs, exports and report sections.
    "reltrack.assessments",
    "reltrack.problems",
    "reltrack.comparisons",
    "reltrack.planner",
    "reltrack.growth_models",
    "reltrack.samples",
    "reltrack.systems",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "reltrack.web.static_files.StaticFiles",
    "csp.middleware.CSPMiddleware",
    "reltrack.web.caching.no_store",
    "reltrack.api.middleware.api_answers",
    "reltrack.web.body_limits.BodyLimits",
    "reltrack.database.bounded_waits",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "reltrack.accounts.middleware.SponsoredSessions",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "reltrack.urls"
WSGI_APPLICATION = "reltrack.wsgi.application"

# A wheel carries the templates inside the package; a checkout has them beside it.
TEMPLATE_DIR = next(p for p in (PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates") if p.is_dir())
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "reltrack.web.templatetags.reltrack",
                "reltrack.results.templatetags.results",
                "reltrack.assessments.templatetags.assessments",
                "django.contrib.humanize.templatetags.humanize",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "reltrack.accounts.identities.provider_context",
                "reltrack.notifications.views.unseen_context",
            ],
        },
    }
]
FORM_RENDERER = "reltrack.web.forms.Renderer"

DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "reltrack.sqlite3"}
}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        # Writers queue for the lock at BEGIN; upgrading a read lock later would fail at once.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "assessments"
CELERY_TASK_QUEUES: dict[str, dict[str, str]] = {
    name: {"exchange": name, "routing_key": name} for name in ("assessments", "imports", "analyses")
}
CELERY_DB_REUSE_MAX = 1000  # Tasks to a connection. Opening one takes longer than most tasks.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False  # Workers log as the server does.
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "reltrack.jobs.tasks.sweep", "schedule": 3, "options": {"expires": 3}}
}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # The schedule is fixed, so it needs no file.

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
] + [{"NAME": "reltrack.accounts.sponsorship.NewPasswordEndsTokens"}]

if SMTP_URL := env.str("RELTRACK_SMTP_URL", ""):
    vars().update(env.email_url_config(SMTP_URL))
DEFAULT_FROM_EMAIL = env.str("RELTRACK_MAIL_FROM", "") or "reltrack@localhost"
EMAIL_TIMEOUT = 10
WEBHOOK_HOSTS = env.list("RELTRACK_WEBHOOK_HOSTS", default=[])

OIDC_ISSUER = env.str("RELTRACK_OIDC_ISSUER", "")
OIDC_CLIENT_ID = env.str("RELTRACK_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = env.str("RELTRACK_OIDC_CLIENT_SECRET", "")
OIDC_NAME = env.str("RELTRACK_OIDC_NAME", "") or "your company account"
OIDC_INVITED_ONLY = env.bool("RELTRACK_OIDC_INVITED_ONLY", False)

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# One name from one address: a stranger cannot lock a user out, nor one user a whole office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_ENABLE_RETRY_AFTER_HEADER = AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "reltrack.web.client_address.client_address"
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_SENSITIVE_PARAMETERS = ["username", "next"]  # One may be a misplaced password, the other an invitation.
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "blob:", "data:"],
        # The hash is that of an empty string: Plotly adds an empty style element and fills it by script.
        "style-src": ["'self'", "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE_DIR / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "reltrack.web.static_files.PlotlyFinder",
]
WHITENOISE_USE_FINDERS = True  # Served from the installed packages: there is no collectstatic step.
WHITENOISE_MAX_AGE = 0 if DEBUG else 24 * 3600  # Their addresses change with each release.

USE_TZ = True
TIME_ZONE = env.str("RELTRACK_TIME_ZONE", "UTC")
USE_I18N = False

REST_FRAMEWORK = api_settings.REST_FRAMEWORK | {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "reltrack.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ]
}
SPECTACULAR_SETTINGS = api_settings.SPECTACULAR_SETTINGS

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "reltrack.web.logs.SecretlessFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s %(message)s",
        }
    },
    "handlers": {
        "stdout": {"class": "logging.StreamHandler", "stream": "ext://sys.stdout", "formatter": "plain"}
    },
    "root": {"handlers": ["stdout"], "level": env.str("RELTRACK_LOG_LEVEL", "WARNING")},
    "loggers": {"django": {"handlers": []}, "waitress.queue": {"level": "ERROR"}},
}
