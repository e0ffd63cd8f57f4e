from tests.access.routes import LAB, form

ROUTES = [form("product-grid", LAB, "product", {"stage": "Typed", "size": "5", "failures": "0"})]
