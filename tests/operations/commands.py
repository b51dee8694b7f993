import subprocess

from scripts.server import CEBUR, own_environment


def cebur(*arguments, **environment):
    command = [CEBUR, *map(str, arguments)]
    done = subprocess.run(command, env=own_environment() | environment, capture_output=True, text=True, timeout=240)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def refusal(*arguments, **environment):
    done = cebur(*arguments, **environment)
    assert done.returncode == 2, done
    return done.stderr
