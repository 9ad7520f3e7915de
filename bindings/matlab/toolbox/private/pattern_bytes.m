function bytes = pattern_bytes(N)
bytes = [];
if isempty(N)
    return
end
if ~isfield(N, 'pattern') || ~iscellstr({N.pattern})
    error('grappanoise:type', 'N must be a struct array with text in the field pattern.');
end
bytes = uint8(char({N.pattern}));
end
