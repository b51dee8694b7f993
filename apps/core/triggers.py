"""Triggers that make the database itself refuse to rewrite history."""

import pgtrigger


def append_only() -> list[pgtrigger.Trigger]:
    return [
        pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete),
        # Tests empty their tables between runs, which only a sandbox allows.
        pgtrigger.Trigger(
            name="no_truncate",
            level=pgtrigger.Statement,
            when=pgtrigger.Before,
            operation=pgtrigger.Truncate,
            func="""
                IF NOT EXISTS (SELECT FROM core_sandbox) THEN
                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;
                END IF;
                RETURN NULL;
            """,
        ),
    ]
