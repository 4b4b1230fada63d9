include: "workflow/main.smk"


rule all:
    input:
        final_outputs(),
