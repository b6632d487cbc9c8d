from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(  # for `tools/dev.py explore`
    "explore", settings.get_profile("seeded"), derandomize=False, max_examples=200, print_blob=True
)
settings.load_profile("seeded")
