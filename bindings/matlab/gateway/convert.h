/* Between MATLAB's values and the arguments of grappanoise.h. A value that cannot be converted raises an error. */
#ifndef CONVERT_H
#define CONVERT_H

#include "grappanoise.h"
#include "mex.h"

#define NAME_BYTES 48

void to_text(const mxArray *value, const char *name, char text[NAME_BYTES]);
double to_number(const mxArray *value, const char *name);
int32_t to_integer(double value, const char *name);
uint64_t to_handle(const mxArray *value, const char *name);

/* Points to the value's own data wherever the engine has its type. */
gn_array to_array(const mxArray *value, const char *name);

/* Allocates the array that a cell {type, size} describes. The type is 'f4', 'f8', 'c8' or 'c16'. */
mxArray *new_output(const mxArray *description, const char *name, gn_array *array);

mxArray *from_array(const gn_array *array);
mxArray *from_handle(uint64_t handle);

#endif
