# Splits DATA, trains on one part, and keeps the model only if it passes the gates on the other.
#   make DATA=news.libsvm GATES='--min auc=0.95'
HALFSPACE ?= halfspace
DATA ?= data.libsvm
OUT ?= build
GATES ?= --min auc=0.9 --max logLoss=0.4

# A failed gate stops make, so an earlier approved model stays. The report is written either way.
$(OUT)/approved.model: $(OUT)/candidate.model $(OUT)/test.data
	$(HALFSPACE) evaluate $(OUT)/test.data $< --report $(OUT)/report.html $(GATES)
	cp $< $@

$(OUT)/candidate.model: $(OUT)/train.data
	$(HALFSPACE) train $< $@ --loss logistic

# A pattern rule makes both of its targets in one run.
%/train.data %/test.data: $(DATA)
	mkdir -p $*
	$(HALFSPACE) split $< $*/train.data $*/test.data --stratify
