"""`wavecast bench`: methods on rivers, into one table of scores and one page."""

from argparse import Namespace

from wavecast_cli.commands import reading
from wavecast_cli.commands.bench_methods import methods_text
from wavecast_cli.commands.bench_page import bench_page
from wavecast_cli.site_list import expand
from wavecast_cli.terminal import tell
from wavecast_lib.benchmark.bench_plan import Settings
from wavecast_lib.benchmark.on_rivers import FILES, PAGE_FILE, TIMEOUT, run_bench
from wavecast_lib.benchmark.own_methods import chosen_methods
from wavecast_lib.benchmark.study import Workers, checked_leads
from wavecast_lib.errors import WavecastError
from wavecast_lib.folders import check_writable
from wavecast_lib.locks import locked
from wavecast_lib.records.services import downloads


def main(args: Namespace) -> None:
    """Rank the methods, write the results, and fail if any method or site did."""
    dates = args.start, args.test_start, args.end
    settings = Settings(checked_leads(args.leads), args.step, dates, reading(args), args.refresh)
    workers = Workers(args.jobs, args.scheduler, args.timeout or TIMEOUT)
    methods = chosen_methods(args.method)
    sites = expand(args.site)
    check_writable(args.out, names=FILES)

    with downloads.batch() as limits, locked(args.out):
        bench = run_bench(methods, sites, settings, workers, args.out)
        page, answers = bench_page(bench)
        bench.write(args.out, page, methods_text(bench).encode())

    tell(*answers, *bench.omissions())
    print(args.out / PAGE_FILE)
    if bench.failures():
        raise WavecastError("\n".join([*bench.failures(), *downloads.when_to_resume(limits)]))
