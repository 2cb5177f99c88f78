; Lemma 6.13.3 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(assert (not (forall ((i Int) (n Int))
  (=> (> n 0) (= i (+ (* (div i n) n) (mod i n)))))))
(check-sat)
