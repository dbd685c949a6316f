# On x86-64, the files of the AMR-WB encoder that use vectors are compiled a second time, for
# processors with AVX2 and FMA. See media/amrwb/encoder/vector.h.

AMRWB_VECTOR_FILES := adaptive filters frame gains input isf isf_quantiser kernels open_loop \
	pitch_search prediction pulse_search subframe

ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
AMRWB_AVX2_OBJECTS := $(AMRWB_VECTOR_FILES:%=$(BUILD)/obj/media/amrwb/encoder/%.avx2.o)

$(BUILD)/libiwf.a: $(AMRWB_AVX2_OBJECTS)

$(AMRWB_AVX2_OBJECTS): $(BUILD)/obj/%.avx2.o: %.c $(BUILD)/recorded/compile mk/amrwb.mk
	@mkdir -p $(@D)
	@echo "  CC    $< (AVX2)"
	@$(COMPILE) -mavx2 -mfma -DAMRWB_FAST_AVX2_BUILD -MMD -MP -c -o $@ $<

-include $(AMRWB_AVX2_OBJECTS:.o=.d)
endif

# The encoder's tests, benchmark and fuzz target also play its frames through FFmpeg's decoder.
AMRWB_BENCH := $(BUILD)/tests/bench/amrwb_bench
AMRWB_FUZZER := $(BUILD)/bin/amrwb_encoder_fuzz
$(AMRWB_BENCH) $(AMRWB_FUZZER): $(call helpers,amrwb)
$(AMRWB_BENCH) $(AMRWB_FUZZER): private MORE_LIBS := -lavcodec -lavutil
$(BUILD)/tests/amrwb/%: private MORE_LIBS := -lavcodec -lavutil
