/** What the demos share: options, standard streams, signals and the ledger. */
@NullMarked
package dev.understudy.examples.support;

import org.jspecify.annotations.NullMarked;
