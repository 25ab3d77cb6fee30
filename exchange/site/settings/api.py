"""The REST API and its schema."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_SCHEMA_CLASS": "exchange.web.api.schema.Schema",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Kurs API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Prices, money and percentages are strings, and quantities are whole units. "
        "A time without an offset is Warsaw time. Lists come oldest first, in pages."
    ),
    "APPEND_COMPONENTS": {"securitySchemes": {"key": {"type": "http", "scheme": "bearer"}}},
    "COMPONENT_SPLIT_REQUEST": True,
    "COMPONENT_SPLIT_PATCH": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": ["exchange.web.api.schema.close_objects"],
}
