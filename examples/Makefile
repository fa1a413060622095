# Retrains on DATA, and approves the model only if it passes the gates on the latest rows.
#   make DATA=visits.csv SPLIT='--time-column date' TRAIN='--label-column sick --auto --time-column date'
HALFSPACE ?= halfspace
DATA ?= data.libsvm
OUT ?= build
SPLIT ?= --in-order
TRAIN ?= --loss logistic
GATES ?= --min auc=0.9 --max logLoss=0.4
AGAINST = $(if $(wildcard $@),--against $@ --not-worse auc --not-worse logLoss)

# A failed gate stops make, so the last approved model stays. The report is written either way.
$(OUT)/approved.model: $(OUT)/candidate.model $(OUT)/test.data
	$(HALFSPACE) evaluate $(OUT)/test.data $< --report $(OUT)/report.html $(GATES) $(AGAINST)
	cp $< $@

$(OUT)/candidate.model: $(OUT)/train.data
	$(HALFSPACE) train $< $@ $(TRAIN)

# A pattern rule makes both of its targets in one run.
%/train.data %/test.data: $(DATA)
	mkdir -p $*
	$(HALFSPACE) split $< $*/train.data $*/test.data $(SPLIT)
