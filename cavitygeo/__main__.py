"""The program's entry point, as `cavitygeo` and as `python -m cavitygeo`."""


def run() -> None:
    try:
        from cavitygeo.interrupt import leave_on_ctrl_c

        leave_on_ctrl_c()
    except KeyboardInterrupt:
        raise SystemExit(130) from None

    import gc
    import os

    # The CAD libraries create a great many objects that live to the end. Sweeping them for
    # cycles again and again, and once more on leaving, would take a fifth of a build.
    gc.set_threshold(2_000_000)
    # Pydantic would search every installed package for plugins, which takes a twentieth of a command's start.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    from cavitygeo import cli

    cli.run()


if __name__ == "__main__":
    run()
