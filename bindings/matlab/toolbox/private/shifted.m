function image = shifted(image, method)
% The shift that a method of k2x applies after the FFT.
if isequal(method, 2)
    image = ifftshift(image);
elseif isequal(method, 3)
    image = fftshift(image, 2);
elseif ~isequal(method, 1)
    error('grappanoise:argument', 'method must be 1, 2 or 3.');
end
end
