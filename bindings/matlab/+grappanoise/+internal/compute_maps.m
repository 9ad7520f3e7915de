function maps = compute_maps(name, native, shape, pairs, varargin)
fields = {'var_real', 'var_imag', 'cov_real_imag', 'noise_std', 'g_factor'};
chosen = grappanoise.internal.options(pairs, 'outputs', fields, 'method', 'exact');
method = find(strcmp(chosen.method, {'exact', 'image_space'}));
if numel(method) ~= 1
    error('grappanoise:argument', 'method must be ''exact'' or ''image_space''.');
end
if ischar(chosen.outputs) || isa(chosen.outputs, 'string')
    chosen.outputs = cellstr(chosen.outputs);
end
if ~iscellstr(chosen.outputs) || ~all(cellfun(@(field) any(strcmp(field, fields)), chosen.outputs))
    error('grappanoise:argument', 'outputs must be a cell with some of: %s.', strjoin(fields, ', '));
end
values = cell(size(fields));
values(cellfun(@(field) any(strcmp(field, chosen.outputs)), fields)) = {{'f8', shape}};
[values{:}] = grappanoise.internal.call(name, native, method - 1, values{:}, varargin{:});
maps = cell2struct(values, fields, 2);
end
