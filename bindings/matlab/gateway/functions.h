/* The functions of grappanoise.h as a table. */
#ifndef FUNCTIONS_H
#define FUNCTIONS_H

#include "convert.h"

#define MOST_ARGUMENTS 16

/* One call's arguments, in the order in which MATLAB passed them, and the result that is no array. */
typedef struct call {
    gn_array storage[MOST_ARGUMENTS];
    const gn_array *array[MOST_ARGUMENTS];
    int32_t array_count;
    uint64_t handle;
    char text[NAME_BYTES];
    double number;
    int has_number;
    uint64_t new_handle;
    double new_number;
} call;

typedef enum { RETURNS_NOTHING, RETURNS_HANDLE, RETURNS_BUNDLE, RETURNS_NUMBER } result_kind;

/* The first character of a parameter says what it is: < an array, ? an array or [], > an output's description or [],
 * @ a handle, # a number or [], $ a text, * a cell of names and arrays. */
typedef struct function {
    const char *name;
    gn_status (*run)(call *c);
    result_kind result;
    const char *parameters;
} function;

/* NULL if there is none of that name. */
const function *find_function(const char *name);

#endif
