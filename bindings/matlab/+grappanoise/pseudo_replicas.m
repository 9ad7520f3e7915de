function maps = pseudo_replicas(reconstruct, kspace, noise_cov, replicas, varargin)
%PSEUDO_REPLICAS Robson's Monte Carlo maps of any function from k-space to an image.
%   MAPS = GRAPPANOISE.PSEUDO_REPLICAS(RECONSTRUCT, KSPACE, NOISE_COV, REPLICAS, ...)
%   Each replica is KSPACE with new noise on its acquired samples. The options are
%   pseudo_cov, mask, coil_axis, seed (0; [] continues your stream) and progress.
%   If the image is real, MAPS.noise_std is its standard deviation.
if nargin < 4
    replicas = 1000;
end
chosen = grappanoise.internal.options(varargin, 'pseudo_cov', [], 'mask', [], 'coil_axis', [], 'seed', 0, 'progress', true);
kspace = grappanoise.internal.numeric(kspace, 'kspace');
layout = grappanoise.internal.layout_of(kspace, chosen.coil_axis, []);
scan = grappanoise.internal.part_of(layout, kspace, 'kspace', 1, true);
if isempty(chosen.mask)
    chosen.mask = kspace ~= 0;
end
source = grappanoise.Plan(layout.shape(layout.kspace_axes), layout.coils);
source.set_pattern(grappanoise.internal.part_of(layout, chosen.mask, 'mask', 1, false) ~= 0);
source.set_noise(noise_cov, chosen.pseudo_cov);
draw = @() reconstruct(grappanoise.internal.join_parts(layout, {fill(source, scan + draw_noise(source))}, true));
maps = grappanoise.internal.replica_maps(draw, replicas, chosen);
end
