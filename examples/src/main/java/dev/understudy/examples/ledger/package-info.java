/** Durable actors that outlive their process. */
@NullMarked
package dev.understudy.examples.ledger;

import org.jspecify.annotations.NullMarked;
