function description = complex_like(array, shape)
% Describes a complex output that has the precision of an array.
if nargin < 2
    shape = size(array);
end
if isa(array, 'single')
    description = {'c8', shape};
else
    description = {'c16', shape};
end
end
