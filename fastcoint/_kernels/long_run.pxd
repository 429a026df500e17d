from fastcoint._kernels.columns cimport Source


# A copy of some series, each as one run, `ld` apart and with zeros around it.
cdef struct Runs:
    double* at
    Py_ssize_t rows
    Py_ssize_t ld
    int n
    void* memory

# `memory` is the caller's to free, and is NULL if there was not enough.
cdef Runs copy_runs(const Source* source, bint center) noexcept nogil
# out (n x n) += the sums of products of n runs of `a` with n of `b`, all of `count` numbers.
cdef void add_products(int n, Py_ssize_t count, const double* a, Py_ssize_t lda, const double* b,
                       Py_ssize_t ldb, double* out) noexcept nogil
