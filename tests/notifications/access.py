from tests.access.routes import SIGNED_IN, VIEWER, form

ROUTES = [form("alerts", SIGNED_IN), form("program-follow", VIEWER, "program")]
