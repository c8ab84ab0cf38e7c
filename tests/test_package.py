import subprocess
import sys


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, mtfit_rs; print({'numpy', 'scipy', 'matplotlib'} & set(sys.modules))"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.strip() == "set()"
