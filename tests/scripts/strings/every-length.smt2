; Each of these has infinitely many lengths to try.
(declare-const x String)
(declare-const y String)
(declare-const z String)
; By counting letters.
(check-sat-assuming ((= (str.++ x "a" y) (str.++ y "b" x))))
;> unsat
; By Nielsen transformations.
(check-sat-assuming ((= (str.++ x "ab" y "ba") (str.++ "ba" x y "ab"))))
;> unsat
; By the images of languages.
(check-sat-assuming ((str.contains (str.++ "[" (str.replace_all x "<" "&lt;") "]") "<b>")))
;> unsat
; By stabilisation.
(push 1)
(assert (= (str.++ x y z) (str.++ z x z x)))
(assert (str.in_re z (re.* (str.to_re "p"))))
(assert (str.in_re x (re.* (str.to_re "q"))))
(assert (str.in_re y (re.++ (re.+ (str.to_re "p")) (re.+ (str.to_re "q")))))
(check-sat)
;> unsat
(pop 1)
(check-sat-assuming ((= (str.++ x y z) (str.++ z x z x)) (= (str.len y) 2)))
;> sat
