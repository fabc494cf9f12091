"""With this folder on PYTHONPATH, Python has none of the calls that macOS lacks."""

import ctypes
import os
import pwd
import select
import sys

import billiard

del os.waitid, select.epoll
billiard.set_start_method("spawn")
_symbol, _stat, _user = ctypes.CDLL.__getitem__, os.stat, pwd.getpwnam


def symbol(library, name):
    if name in ("prctl", "unshare", "mallopt", "malloc_trim"):
        raise AttributeError(name)
    return _symbol(library, name)


def refuse_proc(path):
    """psutil has other ways there, so here it may go on reading /proc."""
    if str(path).startswith("/proc/") and "psutil" not in sys._getframe(2).f_code.co_filename:
        raise FileNotFoundError(path)


def stat(path, **how):
    refuse_proc(path)
    return _stat(path, **how)


def audit(event, arguments):
    if event == "open":
        refuse_proc(arguments[0])


ctypes.CDLL.__getitem__ = symbol
for supporting in os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks:
    supporting.add(stat)
os.stat = stat
sys.addaudithook(audit)
pwd.getpwnam = lambda name: _user(
    "nobody" if name == "parsemine" else name
)  # so that none is added
