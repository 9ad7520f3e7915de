#include "functions.h"

#include <string.h>

#define A(index) c->array[index]
#define WRAP(name, ...)                                                                                                \
    static gn_status name(call *c) { return gn_##name(__VA_ARGS__); }

WRAP(set_threads, to_integer(c->number, "threads"))
WRAP(plan_destroy, c->handle)
WRAP(plan_set_kernels, c->handle, A(0), A(1), A(2))
WRAP(plan_set_pattern, c->handle, A(0), A(1), A(2), A(3))
WRAP(plan_set_noise, c->handle, A(0), A(1))
WRAP(plan_acceleration, c->handle, &c->new_number)
WRAP(plan_compute_covariance, c->handle, A(0), A(1), A(2))
WRAP(plan_compute_chi_maps, c->handle, A(0), A(1), A(2))
WRAP(plan_fill, c->handle, A(0), A(1))
WRAP(plan_color_noise, c->handle, A(0), A(1))
WRAP(plan_propagate, c->handle, A(0), A(1), A(2), A(3))
WRAP(find_sampling, A(0), A(1), A(2), A(3), A(4), &c->new_handle)
WRAP(calibrate, A(0), A(1), A(2), A(3), c->has_number ? &c->number : NULL)
WRAP(combine, A(0), A(1), A(2))
WRAP(adaptive_weights, A(0), A(1), A(2), to_integer(c->number, "window"))
WRAP(sensitivity_weights, A(0), A(1), A(2))
WRAP(rss_weights, A(0), A(1))
WRAP(estimate_noise, A(0), A(1), A(2))
WRAP(estimate_noise_from_kspace, A(0), A(1))
WRAP(probe_create, A(0), A(1), &c->new_handle)
WRAP(probe_result, c->handle, &c->new_handle)
WRAP(probe_destroy, c->handle)
WRAP(toolbox_call, c->text, c->array_count, c->array, &c->new_handle)

static gn_status get_threads(call *c) {
    int32_t threads = 0;
    gn_status status = gn_get_threads(&threads);
    c->new_number = threads;
    return status;
}

static gn_status probe_step(call *c) {
    int32_t done = 0;
    gn_status status = gn_probe_step(c->handle, A(0), A(1), &done);
    c->new_number = done;
    return status;
}

/* The columns of shapes are shape, padded_shape and image_shape. */
static gn_status plan_create(call *c) {
    const gn_array *shapes = A(0);
    if (shapes->type != GN_FLOAT64 || shapes->rank != 2 || shapes->shape[0] > 3 || shapes->shape[1] != 3)
        mexErrMsgIdAndTxt("grappanoise:argument", "shape must have 1, 2 or 3 entries.");
    gn_grid grid = {.struct_size = sizeof grid, .rank = (int32_t)shapes->shape[0], .filters = {A(1), A(2), A(3)}};
    const double *lengths = shapes->data;
    grid.coils = to_integer(c->number, "coils");
    for (int axis = 0; axis < grid.rank; axis++) {
        grid.shape[axis] = to_integer(lengths[axis], "shape");
        grid.padded_shape[axis] = to_integer(lengths[grid.rank + axis], "padded_shape");
        grid.image_shape[axis] = to_integer(lengths[2 * grid.rank + axis], "image_shape");
    }
    return gn_plan_create(&grid, &c->new_handle);
}

static gn_maps wanted_maps(call *c) {
    return (gn_maps){sizeof(gn_maps), to_integer(c->number, "method"), A(0), A(1), A(2), A(3), A(4)};
}

static gn_status plan_compute_maps(call *c) {
    gn_maps maps = wanted_maps(c);
    return gn_plan_compute_maps(c->handle, A(5), &maps);
}

static gn_status plan_compute_coil_maps(call *c) {
    gn_maps maps = wanted_maps(c);
    return gn_plan_compute_coil_maps(c->handle, &maps);
}

#define ENTRY(name, result, parameters)                                                                                \
    { #name, name, RETURNS_##result, parameters }
#define MAPS "@plan #method >var_real >var_imag >cov_real_imag >noise_std >g_factor"

static const function functions[] = {
    ENTRY(toolbox_call, BUNDLE, "$name *arrays"),
    ENTRY(set_threads, NOTHING, "#threads"),
    ENTRY(get_threads, NUMBER, ""),
    ENTRY(plan_create, HANDLE, "#coils <shape ?kspace_filter ?kspace_filter ?kspace_filter"),
    ENTRY(plan_destroy, NOTHING, "@plan"),
    ENTRY(plan_set_kernels, NOTHING, "@plan <tap_counts <offsets <weights"),
    ENTRY(plan_set_pattern, NOTHING, "@plan <acquired ?kernel_index ?extent ?circular"),
    ENTRY(plan_set_noise, NOTHING, "@plan <noise_cov ?pseudo_cov"),
    ENTRY(plan_acceleration, NUMBER, "@plan"),
    ENTRY(plan_compute_maps, NOTHING, MAPS " <weights"),
    ENTRY(plan_compute_coil_maps, NOTHING, MAPS),
    ENTRY(plan_compute_covariance, NOTHING, "@plan <pixels >cov >pseudo_cov"),
    ENTRY(plan_compute_chi_maps, NOTHING, "@plan <coil_images >sigma_eff >l_eff"),
    ENTRY(plan_fill, NOTHING, "@plan <kspace >filled"),
    ENTRY(plan_color_noise, NOTHING, "@plan <white >noise"),
    ENTRY(plan_propagate, NOTHING, "@plan <functional >moments >cov >pseudo_cov"),
    ENTRY(find_sampling, BUNDLE, "<kspace ?mask ?calib ?kernel ?circular"),
    ENTRY(calibrate, NOTHING, "<calib <tap_counts <offsets >weights #regularization"),
    ENTRY(combine, NOTHING, "<coil_images ?weights >image"),
    ENTRY(adaptive_weights, NOTHING, "<coil_images ?noise_cov >weights #window"),
    ENTRY(sensitivity_weights, NOTHING, "<sensitivities ?noise_cov >weights"),
    ENTRY(rss_weights, NOTHING, "<coil_images >weights"),
    ENTRY(estimate_noise, NOTHING, "<noise >cov >pseudo_cov"),
    ENTRY(estimate_noise_from_kspace, NOTHING, "<kspace >cov"),
    ENTRY(probe_create, HANDLE, "<kspace ?mask"),
    ENTRY(probe_step, NUMBER, "@probe ?answer >next"),
    ENTRY(probe_result, BUNDLE, "@probe"),
    ENTRY(probe_destroy, NOTHING, "@probe"),
};

const function *find_function(const char *name) {
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        if (strcmp(name, functions[i].name) == 0)
            return &functions[i];
    }
    return NULL;
}
