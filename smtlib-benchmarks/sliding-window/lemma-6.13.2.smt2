; Lemma 6.13.2 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(assert (not (forall ((i Int) (n Int))
  (=> (> n 0) (< (mod i n) n)))))
(check-sat)
