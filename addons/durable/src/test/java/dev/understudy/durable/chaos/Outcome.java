package dev.understudy.durable.chaos;

import java.util.List;
import java.util.Map;

/**
 * What came of a run.
 *
 * @param messages the accepted transfers, and the deposit that each must have led to
 * @param inflicted how often each kind of trouble was made
 */
record Outcome(long messages, Map<String, Integer> inflicted, List<String> faults) {}
