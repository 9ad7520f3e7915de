function maps = replica_maps(draw, replicas, chosen)
% The spread of the images that draw() makes. The caller's random stream is restored.
count = grappanoise.internal.whole_numbers(replicas, 'replicas', 1, 2);
if ~isempty(chosen.seed)
    state = rng();
    restore = onCleanup(@() rng(state));
    rng(grappanoise.internal.whole_numbers(chosen.seed, 'seed', 1, 0));
end
[total, squares, energy] = deal(0);
for replica = 1:count
    image = double(grappanoise.internal.numeric(draw(), 'The result of reconstruct'));
    if replica == 1
        % Sums about the first image do not cancel when the signal is large.
        origin = image;
    end
    step = image - origin;
    total = total + step;
    squares = squares + step .* step;
    energy = energy + real(step) .^ 2 + imag(step) .^ 2;
    if chosen.progress
        grappanoise.internal.show_progress('Replicas', replica, count);
    end
end
variance = abs(energy - abs(total) .^ 2 / count) / (count - 1);
pseudo = (squares - total .* total / count) / (count - 1);
maps = struct('var_real', abs(variance + real(pseudo)) / 2, 'var_imag', abs(variance - real(pseudo)) / 2, ...
    'cov_real_imag', imag(pseudo) / 2, 'noise_std', sqrt(variance / (2 - isreal(total))), 'g_factor', []);
end
