import threading

from threadpoolctl import threadpool_info

from dfsplit._numeric.workers import start_workers


def test_blas_is_put_back_when_the_first_call_ends_before_the_second():
    before = threadpool_info()
    started, finish = threading.Event(), threading.Event()

    def second():
        with start_workers(1):
            started.set()
            finish.wait()

    thread = threading.Thread(target=second)
    with start_workers(1):
        thread.start()
        started.wait()
    finish.set()
    thread.join()
    assert threadpool_info() == before
