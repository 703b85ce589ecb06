"""Does what a newcomer does: runs a page's first install line, and then its first example."""

import re
import subprocess
import sys
from pathlib import Path

page = Path(sys.argv[1]).read_text("utf-8")
install = re.search(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
example = re.search(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
assert install.end() < example.start(), "the install line must come first"
subprocess.run(install[1], shell=True, check=True, stdout=subprocess.DEVNULL)
subprocess.run([sys.executable, "-I", "-c", example[1]], check=True)
