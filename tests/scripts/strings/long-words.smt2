; A refutation takes little work, however long the words would be.
(set-option :rlimit 100000)
(declare-const x String)
(declare-const y String)
(declare-const q (Seq Int))
(check-sat-assuming ((= (str.++ "ab" x) (str.++ x "ba")) (= (str.len x) 1000000000)))
;> unsat
(check-sat-assuming ((str.in_re x (re.* (str.to_re "abc"))) (= (str.len x) 1000000)))
;> unsat
(check-sat-assuming
  ((str.in_re (str.++ x y) (re.* (str.to_re "ab"))) (str.prefixof "b" y) (= (str.len x) 1000000)))
;> unsat
(check-sat-assuming ((= (str.++ x "a" y) (str.++ y "b" x)) (> (str.len x) 1000000)))
;> unsat
(assert (= (seq.++ (seq.unit 1) (seq.unit 2) q) (seq.++ q (seq.unit 2) (seq.unit 1))))
(check-sat-assuming ((= (seq.len q) 1000000)))
;> unsat
