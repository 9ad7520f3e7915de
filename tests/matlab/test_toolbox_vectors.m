function test_toolbox_vectors()
folder = fullfile(fileparts(mfilename('fullpath')), '..', 'data', 'toolbox-vectors');
files = dir(fullfile(folder, '*.mat'));
assert(numel(files) > 60);
for file = files.'
    vector = load(fullfile(folder, file.name));
    results = cell(size(vector.expected));
    [results{:}] = feval(vector.name, vector.args{:});
    for i = 1:numel(results)
        assert(same(results{i}, vector.expected{i}, vector.atol(i)), 'output %d of %s differs', i, file.name);
    end
end
end

function equal = same(actual, expected, tolerance)
equal = isequal(size(actual), size(expected)) && strcmp(class(actual), class(expected));
if equal && isstruct(expected)
    equal = isequal(fieldnames(actual), fieldnames(expected)) && same(struct2cell(actual), struct2cell(expected), tolerance);
elseif equal && iscell(expected)
    equal = all(cellfun(@(a, e) same(a, e, tolerance), actual(:), expected(:)));
elseif equal
    equal = all(abs(actual(:) - expected(:)) <= tolerance * ~ischar(expected));
end
end
