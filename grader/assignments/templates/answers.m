% Starter script for MATLAB or GNU Octave. It needs no toolbox.
% Fill in your answers below and run this script. Then upload the file submission.json that it writes.
%
$heading

%% Your numbers
$inputs

%% Your answers
% Replace each [] by your answer, as numbers or as a symbolic expression.
% An answer that you leave as [] is not handed in.

$answers

%% Write submission.json. Leave this part as it is.
kg_names = {$names};
kg_fields = {};
for kg_i = 1:numel(kg_names)
    if ~exist(kg_names{kg_i}, 'var')
        continue
    end
    kg_value = eval(kg_names{kg_i});
    if isempty(kg_value)
        fprintf('Not answered yet: %s\n', kg_names{kg_i});
        continue
    end
    if isa(kg_value, 'symfun')
        kg_value = formula(kg_value);
    end
    if isa(kg_value, 'sym') || ischar(kg_value) || isa(kg_value, 'string')
        kg_text = strjoin(cellstr(char(kg_value))', '\n');
        kg_text = strrep(strrep(kg_text, '\', '\\'), '"', '\"');
        kg_text = ['"' strrep(strrep(kg_text, char(10), '\n'), char(9), ' ') '"'];
    elseif (isnumeric(kg_value) || islogical(kg_value)) && ismatrix(kg_value)
        kg_value = full(double(kg_value));
        if isreal(kg_value) && ~any(isinf(kg_value(:)))
            kg_row = ['[' repmat('%.17g, ', 1, size(kg_value, 2) - 1) '%.17g], '];
            kg_text = strrep(sprintf(kg_row, kg_value.'), 'NaN', 'null');
            kg_text = ['[' kg_text(1:end - 2) ']'];
        else
            kg_text = ['"' mat2str(kg_value, 17) '"'];
        end
    else
        fprintf('Left out: %s must be a number, a vector, a matrix or a symbolic expression.\n', kg_names{kg_i});
        continue
    end
    kg_fields{end + 1} = ['"' kg_names{kg_i} '": ' kg_text]; %#ok<SAGROW>
end
kg_file = fopen('submission.json', 'w');
if kg_file < 0
    error('Cannot write submission.json in %s. Change to a folder of your own.', pwd);
end
fprintf(kg_file, '{\n%s\n}\n', strjoin(kg_fields, ',\n'));
fclose(kg_file);
fprintf('Wrote %d of %d answers. Upload %s\n', numel(kg_fields), numel(kg_names), fullfile(pwd, 'submission.json'));
