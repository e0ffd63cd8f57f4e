from tests.access.routes import SIGNED_IN, reading

ROUTES = [*reading(None, "api-export-fleets-csv", "api-export-fleets-xlsx", role=SIGNED_IN)]
