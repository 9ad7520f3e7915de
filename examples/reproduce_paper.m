function reproduce_paper(data, replicas, figure_file)
%REPRODUCE_PAPER The experiments of Rabanillo-Viloria et al.: Monte Carlo, exact and image-space g.
%   REPRODUCE_PAPER(DATA, REPLICAS, FIGURE_FILE), each optional. DATA is '' for a
%   phantom, the path of BrainWeb256.mat, or a folder of the authors' Results files.
if nargin < 2
    replicas = 4000;
end
if nargin < 1 || isempty(data)
    experiments = simulate([], replicas);
elseif exist(data, 'dir')
    experiments = recompute(data);
else
    brain = load(data);
    experiments = simulate(double(brain.I(1:2:end, 1:2:end)), replicas);
end
fprintf('%34s Monte Carlo / exact variance   image-space g error\n', '');
fprintf('%34s %17s %10s %12s %8s\n', '', 'mean', 'spread', 'mean', 'largest');
for each = experiments
    ratio = each.variances(:, :, 1) ./ each.variances(:, :, 2);
    deviation = 100 * abs(each.g(:, :, 3) ./ each.g(:, :, 2) - 1);
    fprintf('%-34s %17.4f %10.4f %11.2f%% %7.2f%%\n', each.name, mean(ratio(:)), std(ratio(:)), mean(deviation(:)), max(deviation(:)));
end
draw(experiments);
if nargin > 2
    print(figure_file, '-dpng', '-r90');
end
end

function experiments = simulate(image, replicas)
[full, noise_cov] = simulated_scan([128, 128], 8, image);
lines = (1:128).';
centre = lines > 48 & lines <= 80;
variable = [2:4:14, 17:3:32, 34:2:46, 48:82, 84:2:98, 101:3:116, 120:4:128];
settings = {
    'R = 2, uniform', mod(lines, 2) == 1, [2, 3]
    'R = 3, 2x3', mod(lines, 3) == 1 | centre, [2, 3]
    'R = 3, 4x3', mod(lines, 3) == 1 | centre, [4, 3]
    'R = 4, 2x3', mod(lines, 4) == 1 | centre, [2, 3]
    'variable density', ismember(lines, variable), [2, 3]};
for i = 1:size(settings, 1)
    [name, acquired, kernel] = settings{i, :};
    result = grappanoise.analyze(full .* acquired, 'calib', full(centre, :, :), 'noise_cov', noise_cov, 'kernel', kernel, 'circular', true);
    plan = result.plan;
    three = [result.pseudo_replicas(replicas), plan.maps(result.weights), plan.maps(result.weights, 'method', 'image_space')];
    experiments(i) = struct('name', name, 'variances', cat(3, three.var_real), 'g', cat(3, three.g_factor)); %#ok<AGROW>
end
end

function experiments = recompute(folder)
% The authors' Monte Carlo maps, beside ours from their kernels and weights.
files = dir(fullfile(folder, 'Results*.mat'));
assert(~isempty(files), '%s has no Results*.mat', folder);
for i = 1:numel(files)
    s = load(fullfile(folder, files(i).name));
    if ~isfield(s, 'NoiseMapMCAcc')
        s.NoiseMapMCAcc = complex(real(s.Std_MCAcc) .^ 2, imag(s.Std_MCAcc) .^ 2);
    end
    common = {s.GammaK, s.CK, s.kernel, 8, s.N, s.Walsh};
    three = cat(3, s.NoiseMapMCAcc, NoiseGRAPPA_KSpace(common{:}, s.Lines, s.mssLines, s.LnsKnl, s.mssKnl, 128), ...
        NoiseGRAPPA_XSpace(common{:}, 128, s.Lines, isempty(strfind(files(i).name, 'noACS')), s.LinesACS));
    full = NoiseGRAPPA_KSpace(common{:}, 1:128, [], {}, [], 128);
    g = sqrt((real(three) + imag(three)) ./ (real(full) + imag(full)) * numel(s.Lines) / 128);
    experiments(i) = struct('name', files(i).name(8:end - 4), 'variances', real(three), 'g', g); %#ok<AGROW>
end
end

function draw(experiments)
rows = numel(experiments);
titles = {'Monte Carlo', 'Exact', 'Image-space', '|Exact - image-space|'};
figure('Position', [50, 50, 1100, 210 * rows]);
for row = 1:rows
    g = double(experiments(row).g);
    exact = g(:, :, 2);
    g(:, :, 4) = abs(exact - g(:, :, 3));
    for column = 1:4
        area = subplot(rows, 4, 4 * (row - 1) + column);
        imagesc(g(:, :, column));
        axis(area, 'image');
        set(area, 'XTick', [], 'YTick', [], 'FontSize', 7);
        if column < 4
            caxis([min(exact(:)), max(exact(:))]);
        end
        colorbar();
        if row == 1
            title(titles{column});
        end
        if column == 1
            ylabel(experiments(row).name, 'Interpreter', 'none');
        end
    end
end
end
