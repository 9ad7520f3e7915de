function native = create_plan(grid, settings)
% A plan in the engine. Kernels come after the pattern, which need not fit them yet.
filters = [grid.kspace_filter, cell(1, 3)];
native = grappanoise.internal.call('plan_create', grid.coils, [grid.shape; grid.padded_shape; grid.image_shape].', filters{1:3});
try
    for setting = {'pattern', 'kernels', 'noise'}
        if isfield(settings, setting{1})
            grappanoise.internal.call(['plan_set_' setting{1}], native, settings.(setting{1}){:});
        end
    end
catch failure
    grappanoise.internal.call('plan_destroy', native);
    rethrow(failure);
end
end
