"""The kernels' one use of NumPy's C interface."""

cdef extern from "numpy/arrayobject.h":
    ctypedef Py_ssize_t npy_intp
    ctypedef struct PyArrayObject
    enum:
        NPY_DOUBLE
        NPY_ARRAY_WRITEABLE
    int _import_array() except -1
    bint PyArray_CheckExact(object)
    bint PyArray_Check(object)
    bint PyArray_ISCARRAY_RO(PyArrayObject*)
    int PyArray_TYPE(PyArrayObject*)
    int PyArray_NDIM(PyArrayObject*)
    npy_intp PyArray_DIM(PyArrayObject*, int)
    void* PyArray_DATA(PyArrayObject*)
    void PyArray_CLEARFLAGS(PyArrayObject*, int)
    object PyArray_SimpleNew(int, npy_intp*, int)

_import_array()


cdef Matrix view(object array) except *:
    cdef PyArrayObject* held = <PyArrayObject*>array
    if array is None:
        return Matrix(NULL, 0, 0)
    if not (PyArray_Check(array) and PyArray_TYPE(held) == NPY_DOUBLE
            and PyArray_ISCARRAY_RO(held) and 1 <= PyArray_NDIM(held) <= 2):
        raise ValueError("a kernel needs a C-ordered float64 vector or matrix")
    return Matrix(<double*>PyArray_DATA(held), PyArray_DIM(held, 0),
                  PyArray_DIM(held, 1) if PyArray_NDIM(held) == 2 else 1)


cdef object new_vector(Py_ssize_t size, double** at):
    array = PyArray_SimpleNew(1, &size, NPY_DOUBLE)
    at[0] = <double*>PyArray_DATA(<PyArrayObject*>array)
    return array


cdef object new_matrix(Py_ssize_t rows, Py_ssize_t columns, double** at):
    cdef npy_intp[2] shape = [rows, columns]
    array = PyArray_SimpleNew(2, shape, NPY_DOUBLE)
    at[0] = <double*>PyArray_DATA(<PyArrayObject*>array)
    return array


cpdef void freeze(value) noexcept:
    """Make the value read-only if it is an array."""
    if PyArray_CheckExact(value):
        PyArray_CLEARFLAGS(<PyArrayObject*>value, NPY_ARRAY_WRITEABLE)


def freeze_values(dict values not None):
    """`freeze` each value."""
    for value in values.values():
        freeze(value)
