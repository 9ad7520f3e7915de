function array = join_parts(layout, parts, has_coils)
% A cell of the parts' arrays as one array with the user's axes.
own = [layout.kspace_axes, layout.coil_axis(has_coils)];
order = [own, layout.batch_axes, setdiff(layout.other_axes, own)];
shape = grappanoise.internal.size_along(parts{1}, numel(own));
array = reshape(cat(numel(own) + 1, parts{:}), [shape(1:numel(own)), layout.shape(layout.batch_axes), 1]);
if ~issorted(order)
    [~, back] = sort(order);
    array = permute(array, back);
end
end
