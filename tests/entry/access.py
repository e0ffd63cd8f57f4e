from tests.access.routes import LAB, SIGNED_IN, form, reading

ROUTES = [
    form("product-grid", LAB, "product", {"stage": "Typed", "size": "5", "failures": "0"}),
    *reading(None, "reading", role=SIGNED_IN),
]
