function results = gateway(varargin) %#ok<STOUT>
% The compiled gateway hides this file.
error('grappanoise:build', 'The gateway is not compiled for this host yet. Run grappanoise.build.');
end
