from tests.access.routes import SIGNED_IN, reading

ROUTES = reading(None, "manual", role=SIGNED_IN)
