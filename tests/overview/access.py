from tests.access.routes import reading

ROUTES = reading("product", "product-overview-state")
