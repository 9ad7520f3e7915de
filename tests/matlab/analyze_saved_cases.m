function analyze_saved_cases(source, target)
% Analyses what the Python tests saved, for them to compare.
saved = load(source);
results = cell(size(saved.cases));
for i = 1:numel(results)
    given = saved.cases{i};
    result = grappanoise.analyze(given{:}, 'progress', false);
    for name = {'image', 'noise_std', 'g_factor', 'snr', 'r_eff', 'weights', 'noise_source', 'sigma_eff', 'l_eff'}
        results{i}.(name{1}) = result.(name{1});
    end
    results{i}.reconstructed = result.reconstruct(given{1});
    region = result.region_noise(result.image);
    results{i}.region = [region.variance, region.pseudo_variance];
    results{i}.spread = result.pixel_covariance(min(size(result.image), 2));
end
save(target, 'results', '-v6');
end
