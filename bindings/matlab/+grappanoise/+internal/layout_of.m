function layout = layout_of(kspace, coil_axis, batch_axes)
% The roles of a scan's axes. A part is the scan at one index of the batch axes, without singleton axes.
if isempty(coil_axis)
    coil_axis = ndims(kspace);
end
coil_axis = grappanoise.internal.whole_numbers(coil_axis, 'coil_axis', 1, 1, ndims(kspace));
batch_axes = reshape(unique(grappanoise.internal.whole_numbers(batch_axes, 'batch_axes', [], 1, 32)), 1, []);
shape = grappanoise.internal.size_along(kspace, max([batch_axes, 2]));
if any(batch_axes == coil_axis) || shape(coil_axis) < 2
    error('grappanoise:argument', 'coil_axis is %d, but must be an axis of two or more coils that is not among batch_axes.', coil_axis);
end
other_axes = setdiff(1:numel(shape), [coil_axis, batch_axes]);
kspace_axes = other_axes(shape(other_axes) > 1);
if isempty(kspace) || isempty(kspace_axes) || numel(kspace_axes) > 3
    error('grappanoise:argument', ['kspace is %s, which leaves %d k-space axes; expected 1, 2 or 3. Name the axes of ' ...
        'slices, echoes or repetitions in batch_axes, and that of the coils in coil_axis.'], mat2str(shape), numel(kspace_axes));
end
layout = struct('shape', shape, 'coil_axis', coil_axis, 'batch_axes', batch_axes, 'other_axes', other_axes, ...
    'kspace_axes', kspace_axes, 'coils', shape(coil_axis), 'parts', prod(shape(batch_axes)));
end
